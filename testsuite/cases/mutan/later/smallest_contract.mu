// $ ctc --emit ir smallest_contract.mu
// $ ctc smallest_contract.mu
if 0 { create(0, compile { stop() }) }
return compile { return 2 * 21 }
