result = x;
for (uint next = x / 2 + 1; next < result; next = (x / next + next) / 2) result = next;
