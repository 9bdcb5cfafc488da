# Needs a secret named corehit, with redis-password and api-keys: see docs/containers.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: corehit
resources:
  - redis.yaml
  - api.yaml
  - worker.yaml
images:
  - name: corehit # Add newName: the place to which you pushed the image.
    newTag: 0.1.0
