#!/bin/bash
# sbatch array.sbatch STUDY.toml FOLDER
# Each task takes its shard, threads and memory from Slurm. The last one to finish writes FOLDER/results.csv;
# restock merge FOLDER names what is missing, and submitting again resumes.
#SBATCH --job-name=restock
#SBATCH --array=0-3
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --time=1:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue

exec restock sweep "$1" --out "$2"
