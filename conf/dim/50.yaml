# @package _global_
dim: 50
