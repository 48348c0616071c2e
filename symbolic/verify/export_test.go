package verify

var CheckModel = check
