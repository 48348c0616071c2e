package controller

// Seal gives tests files whose checksum is right and whose body is not.
var Seal = seal

// Locate gives tests the cells that a lookup tries along one axis.
var Locate = locate
