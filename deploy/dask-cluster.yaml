# Workers for ilc under the Dask Kubernetes operator. They share no disk, so the store must be on S3.
# Set the image, make the secret ilc-store, and see docs/operation.md.
apiVersion: kubernetes.dask.org/v1
kind: DaskCluster
metadata:
  name: ilc
spec:
  scheduler:
    spec:
      automountServiceAccountToken: false
      containers:
        - name: scheduler
          image: &image ilc:local
          args: [dask, scheduler, --host, $(POD_IP), --port, "8786",
                 --no-dashboard, --dashboard-address, "$(POD_IP):8787"]
          env:
            - name: POD_IP
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
          ports:
            - { name: tcp-comm, containerPort: 8786, protocol: TCP }
            - { name: http-dashboard, containerPort: 8787, protocol: TCP }
          readinessProbe:
            httpGet: { port: http-dashboard, path: /health }
            periodSeconds: 5
          resources:
            requests: { cpu: 250m, memory: 512Mi }
          securityContext: &unprivileged
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
    service:
      type: ClusterIP
      selector:
        dask.org/cluster-name: ilc
        dask.org/component: scheduler
      ports:
        - { name: tcp-comm, port: 8786, targetPort: tcp-comm, protocol: TCP }
        - { name: http-dashboard, port: 8787, targetPort: http-dashboard, protocol: TCP }
  worker:
    replicas: 4
    spec:
      automountServiceAccountToken: false
      containers:
        - name: worker
          image: *image
          # The operator sets DASK_WORKER_NAME and DASK_SCHEDULER_ADDRESS.
          args: [dask, worker, --name, $(DASK_WORKER_NAME), --interface, eth0, --no-nanny, --nthreads, "1",
                 --memory-limit, 2GiB, --no-dashboard, --dashboard-address, "127.0.0.1:0"]
          envFrom:
            - secretRef: { name: ilc-store }
          resources:
            requests: { cpu: "1", memory: 2560Mi }
            limits: { memory: 2560Mi }
          securityContext: *unprivileged
---
# Whoever reaches a Dask scheduler can run code on its workers.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ilc
spec:
  podSelector:
    matchLabels: { dask.org/cluster-name: ilc }
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { dask.org/cluster-name: ilc }
        - podSelector:
            matchLabels: { app.kubernetes.io/name: ilc }
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: dask-operator }
