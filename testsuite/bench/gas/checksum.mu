// Narrow variables. data: 150,0
int32 hash = 2166136261
int8 byte
for int32 i = 0; i < this.data[0]; i++ {
    byte = byte * 5 + 3
    hash = (hash + byte) * 16777619
}
return hash
