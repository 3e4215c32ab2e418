// Returns how often it has been called.
this.store[0]++
return this.store[0]
