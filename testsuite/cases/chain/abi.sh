# Return the call data. The selector of f(int32) is 0xab490272.
echo 365f5f37 365ff3 > echo.hex
ctvm -q echo.hex --call 'f(int32)' -2
ctvm -q --call 'function f(int32 x) external' echo.hex -2
# Return the call data after the selector.
echo 60043603 80 60045f37 5ff3 > same.hex
ctvm -q same.hex --call 'f(int8,bool)' -1 true
ctvm -q same.hex --call 'f(int8,int8,uint256)(int8,int8,uint256)' -128 127 1.5ether
ctvm -q same.hex --call 'f(int256) returns (int256)' -- -1gwei
ctvm -q same.hex --call 'f(address,bytes,bytes2,bool)(address,bytes,bytes2,bool)' 0xb0b 0x01 0xbeef false
ctvm -q same.hex --call 'f(string)(string)' "$(printf '"two"\nlines\033[2J ')"
ctvm -q same.hex --call 'f((address,string)[],int8[2])((address,string)[],int8[2])' '[(0x1,a),(0x2,"b, c")]' '[-1, 0x10]'
ctvm -q --call 'f(uint8)' 5 < same.hex
ctvm -q same.hex --call 'f()'
ctvm same.hex --call 'f()(uint256)'
ctvm same.hex --call 'f(uint8,uint8)' 1
ctvm same.hex --call 'f(uint8)' 256
ctvm same.hex --call 'f(int8)' 128
ctvm same.hex --call 'f(int256)' 0x8$(printf %063d 0)
ctvm same.hex --call 'f(bytes)' 0x123
ctvm same.hex --call 'f(bytes2)' 0x12
ctvm same.hex --call 'f(bool)' yes
ctvm same.hex --call 'f(uint8[2])' '[1]'
ctvm same.hex --call 'f(int33)' 1 2>&1 | head -1
ctvm same.hex --call f 2>&1 | head -1
