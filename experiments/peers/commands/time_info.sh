#!/bin/sh
# `knnjoin info` on R, which reads it and gathers statistics.
exec knnjoin info --json "$1"
