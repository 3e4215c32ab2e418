#define LENGTH 1 + 2    // one operand wherever it is used
#define LENGTH 1 + 2
#define NAME "LENGTH"   # strings are left alone
#define OWED contract.storage[who]
#define STORE contract.storage
#define INPUT message.data
#define BUFFER words
#define NOTHING nil
#define EARLY LATE * 2
const LATE = 21; const SCRIPT = 0x5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b5b60015ff3
#defined elsewhere, so this is a comment
var[LENGTH] words = { LENGTH * 2 }      #define too
print(BUFFER[0] + sizeof(BUFFER))       // 102
print(NAME == 0x4c454e475448)           // 1

// The names in a constant mean what they do where it is used.
who := 1
OWED = EARLY
{ who := 2; OWED++ }
STORE[3] = INPUT[0] + INPUT + call(4, 0, 999, BUFFER, NOTHING)
create(0, SCRIPT)
if 0 { const INNER = 5 }
return INNER
