; Ends the run with the word that is on the stack.
.macro return_word() {
    PUSH 0 MSTORE
    PUSH 32 PUSH 0 RETURN
}
