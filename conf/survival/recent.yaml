_target_: usea.rules.Recent
