# Park et al. with weaker competition between the species.
# snakemake park --config overlay=config/examples/overlay.yaml
park:
  every:
    parameters: {payoff: 3}
