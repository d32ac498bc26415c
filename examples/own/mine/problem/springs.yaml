_target_: spring_chain.energy
bounds: [-10, 0]  # for every variable; a list of pairs would also fix the dimension
stiffness: 20
