% What each model includes: the globals, and seeded data.
include "globals.mzn";
int: seed;
function int: draw(int: place, int: low, int: high) =
    low + ((seed * 7919 + place * 104729) mod 1009 * (place + 13)) mod 997 mod (high - low + 1);
