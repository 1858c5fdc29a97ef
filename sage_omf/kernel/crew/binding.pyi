CREW: object
