# PPO hyperparameters for RL Zoo, for adversaries that rehearse: pass this file as --conf-file.
# Every step has a reward, so short rollouts and a low gae_lambda do well. The docs on training have the scores.

byzenv/ByzantineSecretary-v1: &usual
  env_kwargs: {adversary: rehearsing}
  policy: MlpPolicy
  n_envs: 16
  n_steps: 64
  batch_size: 256
  gamma: 0.3
  n_timesteps: 150000
  learning_rate: 0.001
  gae_lambda: 0.8
  n_epochs: 4
  ent_coef: 0.01

byzenv/ByzantineValue-v1: *usual
byzenv/ByzantineMatroid-v1: *usual
byzenv/ByzantinePacking-v1: *usual
byzenv/AugmentedProphet-v1: *usual
byzenv/AugmentedProphetPacking-v1: *usual
