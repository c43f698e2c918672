# PPO hyperparameters for RL Zoo: pass this file as --conf-file. docs/trainers.md has their scores.
# Observations need no normalising, and normalised rewards would undo the scale of v1.

byzenv/ByzantineSecretary-v1: &usual
  policy: MlpPolicy
  n_envs: 16
  n_steps: 256
  batch_size: 512
  gamma: 1.0
  n_timesteps: 1000000
  # A faster rate settles on a few decoys before it has tried the other intervals.
  learning_rate: 0.0005
  gae_lambda: 0.95
  n_epochs: 6

byzenv/ByzantineValue-v1:
  <<: *usual
  n_timesteps: 1000000
  learning_rate: 0.002
  gae_lambda: 0.95
  n_epochs: 4

byzenv/ByzantineMatroid-v1:
  <<: *usual
  n_timesteps: 1000000
  learning_rate: 0.001
  gae_lambda: 1.0
  n_epochs: 4

byzenv/ByzantinePacking-v1:
  <<: *usual
  n_timesteps: 1000000
  learning_rate: 0.002
  gae_lambda: 0.95
  n_epochs: 4

byzenv/AugmentedProphet-v1:
  <<: *usual
  n_timesteps: 500000
  learning_rate: 0.001
  gae_lambda: 0.9
  n_epochs: 4

byzenv/AugmentedProphetPacking-v1:
  <<: *usual
  n_timesteps: 300000
  learning_rate: 0.001
  gae_lambda: 0.9
  n_epochs: 4
