# PPO hyperparameters for RL Zoo, for adversaries that rehearse: pass this file as --conf-file.
# Of three settings, these did best. Shorter rollouts at a faster rate did worse, with a low gae_lambda or a low gamma.

byzenv/ByzantineSecretary-v1: &usual
  env_kwargs: {adversary: rehearsing}
  policy: MlpPolicy
  n_envs: 16
  n_steps: 256
  batch_size: 512
  gamma: 1.0
  n_timesteps: 500000

byzenv/ByzantineValue-v1: *usual
byzenv/ByzantineMatroid-v1: *usual
byzenv/ByzantinePacking-v1: *usual
byzenv/AugmentedProphet-v1: *usual
byzenv/AugmentedProphetPacking-v1: *usual
