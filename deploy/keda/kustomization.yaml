# The base, with workers that KEDA scales.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: corehit
resources:
  - ../base
  - scaling.yaml
