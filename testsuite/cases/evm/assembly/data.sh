printf '%s' '.bytes 0x00ff, "a\n", 7, bytes(3, 1), selector("f()")' | ctas --hex
echo 'PUSH sizeof(text) PUSH text STOP .data text "abc", 0' | ctas --hex
echo 'a: CALLER POP b: STOP .data table bytes(2, a), bytes(2, b)' | ctas --hex

# Nothing is padded in silence.
printf '.bytes 0xf\n.bytes 256\n.mark a .bytes a\n.bytes bytes(1, 256)\n' | ctas --hex

# A program has labels of its own, from 0, and sees the constants around it.
printf '.const SLOT = 9\nPUSH sizeof(runtime) DUP1 PUSH runtime PUSH 0 CODECOPY PUSH 0 RETURN\n.program runtime {\n  PUSH SLOT again: JUMP again\n}\n' | ctas --hex
printf 'outer: STOP\n.program inner { JUMP outer }\n' | ctas --hex
