"""What every OCaml back end needs: spelling names at a place, and placing code in a file."""
