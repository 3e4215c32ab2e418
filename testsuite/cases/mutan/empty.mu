// A program of no statements accepts ether.
// ctvm: --value 3
