_target_: generated_fronts.front
name: [bowls, concave, broken, rough, walled]
objectives: 2
