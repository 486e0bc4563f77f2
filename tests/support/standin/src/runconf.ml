let occurs_check = ref true
let do_occurs_check () = !occurs_check
let occurs_check_on () = occurs_check := true
let occurs_check_off () = occurs_check := false
