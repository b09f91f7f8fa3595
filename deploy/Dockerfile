# From the repository's root: docker build -f deploy/Dockerfile -t tailcut .
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /src
COPY . .
RUN mvn --batch-mode --quiet -Dquick -Dmaven.test.skip=true package

FROM eclipse-temurin:25-jre
COPY --from=build /src/bin/tailcut /opt/tailcut/bin/tailcut
COPY --from=build /src/target/tailcut.jar /opt/tailcut/lib/tailcut.jar
# A short demo leaves the JVM's classes ready parsed. Without them it only starts later.
RUN TAILCUT_JAVA_OPTS=-XX:ArchiveClassesAtExit=/opt/tailcut/lib/tailcut.jsa /opt/tailcut/bin/tailcut demo --duration 1s || true
# The heap may take 35% of the container's limit, and buffers as much again. Allow it at least 512 MiB.
ENV TAILCUT_JAVA_OPTS=-XX:MaxRAMPercentage=35
USER 10001:10001
EXPOSE 8080 9901
ENTRYPOINT ["/opt/tailcut/bin/tailcut"]
CMD ["demo", "--listen", ":8080", "--admin", ":9901"]
