# Jump targets get labels, and so does the place that a call returns to.
echo 60056007565b005b56 | ctdis
echo 5b5f56 | ctdis

# A cut-off push and an unassigned byte are data. `fe` is an instruction.
echo 61ff | ctdis
echo 337f | ctdis
echo 0cfe | ctdis

# A jump into the middle of a push gets no label.
echo 600456605b | ctdis

# A trailer is found even with arguments after it. One with a false length is plain data.
echo 00 fe a164736f6c634300081e 000a 0000002a | ctdis
echo 00 fe a164736f6c634300081e 000b | ctdis

# Creation code shows the code that it deploys, and the arguments after that.
echo 60028060095f395ff3 3300 0000000000000005 | ctdis

# Data that the code copies from itself is not decoded.
echo 600260075f3900 5b01 | ctdis
