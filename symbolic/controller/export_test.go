package controller

// Seal gives tests files whose checksum is right and whose body is not.
var Seal = seal
