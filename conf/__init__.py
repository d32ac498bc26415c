"""The Hydra configuration, found as `pkg://usea_conf`."""
