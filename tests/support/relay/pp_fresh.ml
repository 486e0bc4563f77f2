let () = Relay.main ()
