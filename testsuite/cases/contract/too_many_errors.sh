# A run reports 50 errors, and then says that it stops.
{ echo 'fn main() {'; seq -f 'missing%g;' 60; echo '}'; } > a.ct
ctc a.ct 2>errors; grep -c '^error: there is no variable' errors; grep '^error' errors | tail -2
