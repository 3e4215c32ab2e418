var *p
var q
q[1] = 2
m_push(1)
q = m_pop()
callcode(1, 2, 3, nil, nil)
