# @package _global_
dim: 20
