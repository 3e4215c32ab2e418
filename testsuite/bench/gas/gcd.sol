while (y > 0) (x, y) = (y, x % y);
result = x;
