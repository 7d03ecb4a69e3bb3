#!/bin/bash
# Writes the report of a folder of runs into that folder:  sbatch report.sbatch runs/sweep
#SBATCH --job-name=pct-report
#SBATCH --ntasks=1
#SBATCH --time=00:10:00
set -eu

"${PCT:-pct}" report "$1" --html "$1/report.html"
"${PCT:-pct}" report "$1" --format csv >"$1/report.csv.part"
mv "$1/report.csv.part" "$1/report.csv"
