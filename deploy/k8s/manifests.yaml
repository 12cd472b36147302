# Written by gras deploy, format 1, checksum 4deb78da23c5.
apiVersion: "v1"
kind: "Service"
metadata:
  name: "token-ring-alpha"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "alpha"
    gras-ts/daemon: "false"
spec:
  clusterIP: "None"
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "alpha"
---
apiVersion: "v1"
kind: "Service"
metadata:
  name: "token-ring-beta"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "beta"
    gras-ts/daemon: "false"
spec:
  clusterIP: "None"
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "beta"
---
apiVersion: "v1"
kind: "Service"
metadata:
  name: "token-ring-gamma"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "gamma"
    gras-ts/daemon: "false"
spec:
  clusterIP: "None"
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "gamma"
---
apiVersion: "v1"
kind: "Service"
metadata:
  name: "token-ring-delta"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "delta"
    gras-ts/daemon: "false"
spec:
  clusterIP: "None"
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "delta"
---
apiVersion: "v1"
kind: "Service"
metadata:
  name: "token-ring-epsilon"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "epsilon"
    gras-ts/daemon: "false"
spec:
  clusterIP: "None"
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "epsilon"
---
apiVersion: "batch/v1"
kind: "Job"
metadata:
  name: "token-ring-alpha"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "alpha"
    gras-ts/daemon: "false"
spec:
  backoffLimit: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: "token-ring"
        app.kubernetes.io/component: "alpha"
        gras-ts/daemon: "false"
    spec:
      restartPolicy: "Never"
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: "RuntimeDefault"
        sysctls:
          - name: "net.ipv4.ip_unprivileged_port_start"
            value: "0"
      containers:
        - name: "gras"
          image: "gras-token-ring:local"
          args:
            - "node"
            - "--fail-on-signal"
            - "--host=alpha"
            - "--bind=::"
            - "--health-port=19090"
            - "--deployment=./examples/token-ring/deployment.json"
            - "--resolve=alpha=token-ring-alpha"
            - "--resolve=beta=token-ring-beta"
            - "--resolve=gamma=token-ring-gamma"
            - "--resolve=delta=token-ring-delta"
            - "--resolve=epsilon=token-ring-epsilon"
            - "--"
            - "./examples/token-ring/app.ts"
            - "node"
            - "4000"
            - "beta"
            - "4000"
            - "--create-token"
          env:
            - name: "GRAS_SECRET_FILE"
              value: "/run/gras/secret"
          ports:
            - name: "health"
              containerPort: 19090
          startupProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
          livenessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - "ALL"
          volumeMounts:
            - name: "secret"
              mountPath: "/run/gras"
              readOnly: true
            - name: "tmp"
              mountPath: "/tmp"
      volumes:
        - name: "secret"
          secret:
            secretName: "token-ring-secret"
            defaultMode: 288
        - name: "tmp"
          emptyDir:
            sizeLimit: "256Mi"
---
apiVersion: "batch/v1"
kind: "Job"
metadata:
  name: "token-ring-beta"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "beta"
    gras-ts/daemon: "false"
spec:
  backoffLimit: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: "token-ring"
        app.kubernetes.io/component: "beta"
        gras-ts/daemon: "false"
    spec:
      restartPolicy: "Never"
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: "RuntimeDefault"
        sysctls:
          - name: "net.ipv4.ip_unprivileged_port_start"
            value: "0"
      containers:
        - name: "gras"
          image: "gras-token-ring:local"
          args:
            - "node"
            - "--fail-on-signal"
            - "--host=beta"
            - "--bind=::"
            - "--health-port=19090"
            - "--deployment=./examples/token-ring/deployment.json"
            - "--resolve=alpha=token-ring-alpha"
            - "--resolve=beta=token-ring-beta"
            - "--resolve=gamma=token-ring-gamma"
            - "--resolve=delta=token-ring-delta"
            - "--resolve=epsilon=token-ring-epsilon"
            - "--"
            - "./examples/token-ring/app.ts"
            - "node"
            - "4000"
            - "gamma"
            - "4000"
          env:
            - name: "GRAS_SECRET_FILE"
              value: "/run/gras/secret"
          ports:
            - name: "health"
              containerPort: 19090
          startupProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
          livenessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - "ALL"
          volumeMounts:
            - name: "secret"
              mountPath: "/run/gras"
              readOnly: true
            - name: "tmp"
              mountPath: "/tmp"
      volumes:
        - name: "secret"
          secret:
            secretName: "token-ring-secret"
            defaultMode: 288
        - name: "tmp"
          emptyDir:
            sizeLimit: "256Mi"
---
apiVersion: "batch/v1"
kind: "Job"
metadata:
  name: "token-ring-gamma"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "gamma"
    gras-ts/daemon: "false"
spec:
  backoffLimit: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: "token-ring"
        app.kubernetes.io/component: "gamma"
        gras-ts/daemon: "false"
    spec:
      restartPolicy: "Never"
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: "RuntimeDefault"
        sysctls:
          - name: "net.ipv4.ip_unprivileged_port_start"
            value: "0"
      containers:
        - name: "gras"
          image: "gras-token-ring:local"
          args:
            - "node"
            - "--fail-on-signal"
            - "--host=gamma"
            - "--bind=::"
            - "--health-port=19090"
            - "--deployment=./examples/token-ring/deployment.json"
            - "--resolve=alpha=token-ring-alpha"
            - "--resolve=beta=token-ring-beta"
            - "--resolve=gamma=token-ring-gamma"
            - "--resolve=delta=token-ring-delta"
            - "--resolve=epsilon=token-ring-epsilon"
            - "--"
            - "./examples/token-ring/app.ts"
            - "node"
            - "4000"
            - "delta"
            - "4000"
          env:
            - name: "GRAS_SECRET_FILE"
              value: "/run/gras/secret"
          ports:
            - name: "health"
              containerPort: 19090
          startupProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
          livenessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - "ALL"
          volumeMounts:
            - name: "secret"
              mountPath: "/run/gras"
              readOnly: true
            - name: "tmp"
              mountPath: "/tmp"
      volumes:
        - name: "secret"
          secret:
            secretName: "token-ring-secret"
            defaultMode: 288
        - name: "tmp"
          emptyDir:
            sizeLimit: "256Mi"
---
apiVersion: "batch/v1"
kind: "Job"
metadata:
  name: "token-ring-delta"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "delta"
    gras-ts/daemon: "false"
spec:
  backoffLimit: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: "token-ring"
        app.kubernetes.io/component: "delta"
        gras-ts/daemon: "false"
    spec:
      restartPolicy: "Never"
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: "RuntimeDefault"
        sysctls:
          - name: "net.ipv4.ip_unprivileged_port_start"
            value: "0"
      containers:
        - name: "gras"
          image: "gras-token-ring:local"
          args:
            - "node"
            - "--fail-on-signal"
            - "--host=delta"
            - "--bind=::"
            - "--health-port=19090"
            - "--deployment=./examples/token-ring/deployment.json"
            - "--resolve=alpha=token-ring-alpha"
            - "--resolve=beta=token-ring-beta"
            - "--resolve=gamma=token-ring-gamma"
            - "--resolve=delta=token-ring-delta"
            - "--resolve=epsilon=token-ring-epsilon"
            - "--"
            - "./examples/token-ring/app.ts"
            - "node"
            - "4000"
            - "epsilon"
            - "4000"
          env:
            - name: "GRAS_SECRET_FILE"
              value: "/run/gras/secret"
          ports:
            - name: "health"
              containerPort: 19090
          startupProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
          livenessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - "ALL"
          volumeMounts:
            - name: "secret"
              mountPath: "/run/gras"
              readOnly: true
            - name: "tmp"
              mountPath: "/tmp"
      volumes:
        - name: "secret"
          secret:
            secretName: "token-ring-secret"
            defaultMode: 288
        - name: "tmp"
          emptyDir:
            sizeLimit: "256Mi"
---
apiVersion: "batch/v1"
kind: "Job"
metadata:
  name: "token-ring-epsilon"
  labels:
    app.kubernetes.io/instance: "token-ring"
    app.kubernetes.io/component: "epsilon"
    gras-ts/daemon: "false"
spec:
  backoffLimit: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: "token-ring"
        app.kubernetes.io/component: "epsilon"
        gras-ts/daemon: "false"
    spec:
      restartPolicy: "Never"
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        seccompProfile:
          type: "RuntimeDefault"
        sysctls:
          - name: "net.ipv4.ip_unprivileged_port_start"
            value: "0"
      containers:
        - name: "gras"
          image: "gras-token-ring:local"
          args:
            - "node"
            - "--fail-on-signal"
            - "--host=epsilon"
            - "--bind=::"
            - "--health-port=19090"
            - "--deployment=./examples/token-ring/deployment.json"
            - "--resolve=alpha=token-ring-alpha"
            - "--resolve=beta=token-ring-beta"
            - "--resolve=gamma=token-ring-gamma"
            - "--resolve=delta=token-ring-delta"
            - "--resolve=epsilon=token-ring-epsilon"
            - "--"
            - "./examples/token-ring/app.ts"
            - "node"
            - "4000"
            - "alpha"
            - "4000"
          env:
            - name: "GRAS_SECRET_FILE"
              value: "/run/gras/secret"
          ports:
            - name: "health"
              containerPort: 19090
          startupProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 1
            failureThreshold: 120
          readinessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
          livenessProbe:
            httpGet:
              path: "/healthz"
              port: "health"
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop:
                - "ALL"
          volumeMounts:
            - name: "secret"
              mountPath: "/run/gras"
              readOnly: true
            - name: "tmp"
              mountPath: "/tmp"
      volumes:
        - name: "secret"
          secret:
            secretName: "token-ring-secret"
            defaultMode: 288
        - name: "tmp"
          emptyDir:
            sizeLimit: "256Mi"
