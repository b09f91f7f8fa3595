package dev.tailcut.faults;

import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A proxy and its backends, each a process on loopback that this started. */
final class Rig implements AutoCloseable {
    private static final AtomicInteger NEXT_PORT =
            new AtomicInteger(ThreadLocalRandom.current().nextInt(20_000, 30_000));

    /** As many workers as any run can use. */
    static final int MANY_WORKERS = 100_000;

    /** A proxy in 256 MiB of heap and of direct memory, which can count its buffers. */
    static final List<String> COUNTED = java(
            "-Xmx256m",
            "-XX:MaxDirectMemorySize=256m",
            "-XX:+ExitOnOutOfMemoryError",
            "-Dio.netty.customResourceLeakDetector=io.netty.util.LeakPresenceDetector",
            CountedProxy.class.getName());

    final int backends;
    final InetSocketAddress address = freeAddress();
    private final InetSocketAddress admin = freeAddress();
    private final Path directory;
    private final int workMillis;
    private final List<InetSocketAddress> ports;
    private final Process[] processes;
    private final int workers;
    private final List<String> proxyCommand;
    private Process proxy;
    private int versions;

    Rig(Path scratch, int backends, int workMillis, String keys) throws IOException {
        this(scratch, backends, MANY_WORKERS, workMillis, keys, COUNTED);
    }

    Rig(Path scratch, int backends, int workers, int workMillis, String keys, List<String> proxyCommand)
            throws IOException {
        this.backends = backends;
        this.workers = workers;
        this.proxyCommand = proxyCommand;
        this.workMillis = workMillis;
        directory = Files.createTempDirectory(scratch, "rig");
        ports = Stream.generate(Rig::freeAddress).limit(backends).toList();
        processes = new Process[backends];
        for (int backend = 0; backend < backends; backend++) {
            start(backend);
        }
        write(IntStream.range(0, backends), keys);
        startProxy();
    }

    /** The proxy as users run it, through its launcher. */
    static List<String> launched(String javaOptions) {
        return List.of("env", "TAILCUT_JAVA_OPTS=" + javaOptions, System.getProperty("launcher"));
    }

    void startProxy() throws IOException {
        startProxy("proxy");
    }

    /** Sends SIGTERM, and returns whether the proxy exited with 0 in time. If it has not, it is killed. */
    boolean stopProxy(Duration limit) throws InterruptedException {
        return stop(proxy, limit);
    }

    /** Starts a second proxy, and stops the first once the second is ready. Returns whether that exited cleanly. */
    boolean replaceProxy(Duration limit) throws IOException, InterruptedException {
        Process old = proxy;
        startProxy("proxy-after-" + old.pid());
        until("the new proxy's readiness", () -> adminStatus("/ready?pid=" + proxy.pid()) == 200);
        return stop(old, limit);
    }

    private void startProxy(String name) throws IOException {
        var command = new ArrayList<>(proxyCommand);
        command.addAll(List.of("serve", "-c", directory.resolve("tailcut.yaml").toString()));
        proxy = run(name, "listening on", command);
    }

    private static boolean stop(Process process, Duration limit) throws InterruptedException {
        process.destroy();
        boolean ended = process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS);
        return process.destroyForcibly().waitFor() == 0 && ended;
    }

    List<String> linesOf(String file) throws IOException {
        return Files.readAllLines(directory.resolve(file));
    }

    /** Returns once the proxy has taken the file up. The keys have semicolons between them. */
    void reload(IntStream members, String keys) throws IOException {
        double before = metric("tailcut_reloads_total");
        write(members, keys);
        until("a reload", () -> metric("tailcut_reloads_total") > before);
    }

    void start(int backend) throws IOException {
        List<String> command = java(
                "-Xmx400m",
                "-XX:TieredStopAtLevel=1",
                EchoBackend.class.getName(),
                String.valueOf(ports.get(backend).getPort()),
                directory.resolve("journal").toString(),
                String.valueOf(workMillis),
                String.valueOf(workers));
        processes[backend] = run("backend" + backend, "listening", command);
    }

    void kill(int backend) {
        processes[backend].destroyForcibly().onExit().join();
    }

    void signal(String name, int backend) throws IOException {
        new ProcessBuilder("bash", "-c", "kill -" + name + " " + processes[backend].pid())
                .start()
                .onExit()
                .join();
    }

    long deliveriesOf(String id) throws IOException {
        return Collections.frequency(Files.readAllLines(directory.resolve("journal")), id);
    }

    int adminStatus(String path) throws IOException {
        try (Wire wire = Wire.to(admin)) {
            return wire.send(Wire.get(path)).read().status();
        }
    }

    long postsDeliveredTwice() throws IOException {
        List<String> ids = Files.readAllLines(directory.resolve("journal"));
        return ids.size() - Set.copyOf(ids).size();
    }

    double metric(String name) throws IOException {
        return series(name).mapToDouble(Rig::valueOf).reduce(Double::sum).orElseThrow();
    }

    List<String> limitsHit() throws IOException {
        return series("tailcut_limit_hits_total")
                .filter(line -> valueOf(line) > 0)
                .map(line -> line.replaceAll(".*limit=\"(\\w+)\".*", "$1 ") + (long) valueOf(line))
                .toList();
    }

    private Stream<String> series(String name) throws IOException {
        try (Wire wire = Wire.to(admin)) {
            return wire.send(Wire.get("/metrics")).read().body().lines().filter(line -> line.startsWith(name + "{"));
        }
    }

    private static double valueOf(String series) {
        return Double.parseDouble(series.substring(series.lastIndexOf(' ')));
    }

    /** All that the proxy could leak, and how many faults of its own it has logged. */
    Map<String, Object> holdings() throws IOException {
        var held = new LinkedHashMap<String, Object>();
        for (String name :
                List.of("busy_slots", "queued_requests", "client_connections", "backend_connections", "replay_bytes")) {
            held.put(name, (long) metric("tailcut_" + name));
        }
        pause(Duration.ofSeconds(1));
        try (Stream<Path> open = Files.list(Path.of("/proc/" + proxy.pid() + "/fd"))) {
            held.put("descriptors", open.count());
        }
        long reports = logged("buffers: ").size();
        proxy.getOutputStream().write('\n');
        proxy.getOutputStream().flush();
        until("the count of buffers", () -> logged("buffers: ").size() > reports);
        held.put("buffers", logged("buffers: ").get((int) reports).substring("buffers: ".length()));
        held.put("faults", faults());
        return held;
    }

    List<String> faults() throws IOException {
        return Stream.concat(logged("Exception").stream(), logged("Error").stream())
                .limit(5)
                .toList();
    }

    String peakResident() throws IOException {
        return Files.readAllLines(Path.of("/proc/" + proxy.pid() + "/status")).stream()
                .filter(line -> line.startsWith("VmHWM"))
                .map(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024 + " MiB")
                .findFirst()
                .orElseThrow();
    }

    @Override
    public void close() {
        proxy.destroyForcibly().onExit().join();
        IntStream.range(0, backends).forEach(this::kill);
    }

    static void pause(Duration time) {
        for (long end = System.nanoTime() + time.toNanos(); System.nanoTime() < end; ) {
            LockSupport.parkNanos(end - System.nanoTime());
        }
    }

    private interface Condition {
        boolean holds() throws IOException;
    }

    private static void until(String what, Condition condition) throws IOException {
        for (int tries = 0; !condition.holds(); tries++) {
            if (tries > 1_200) {
                throw new IOException("gave up waiting for " + what);
            }
            pause(Duration.ofMillis(50));
        }
    }

    List<String> logged(String words) throws IOException {
        return Files.readAllLines(directory.resolve("proxy.log")).stream()
                .filter(line -> line.contains(words))
                .toList();
    }

    private void write(IntStream members, String keys) throws IOException {
        String text = "# %d\nlisten: 127.0.0.1:%d\nadmin: 127.0.0.1:%d\nbackends: %s\n%s"
                .formatted(
                        ++versions,
                        address.getPort(),
                        admin.getPort(),
                        members.mapToObj(backend ->
                                        "127.0.0.1:" + ports.get(backend).getPort())
                                .toList(),
                        keys.replace("; ", "\n"));
        Files.move(
                Files.writeString(directory.resolve("next"), text),
                directory.resolve("tailcut.yaml"),
                StandardCopyOption.ATOMIC_MOVE);
    }

    private static List<String> java(String... args) {
        var command = new ArrayList<>(List.of(
                System.getProperty("java.home") + "/bin/java",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path")));
        command.addAll(List.of(args));
        return command;
    }

    private Process run(String name, String ready, List<String> command) throws IOException {
        Path log = directory.resolve(name + ".log");
        Process process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        until(name, () -> !process.isAlive() || Files.readString(log).contains(ready));
        if (!process.isAlive()) {
            throw new IOException(name + " ended as it started:\n" + Files.readString(log));
        }
        return process;
    }

    /** Below the ephemeral range, where no outgoing connection can take it while its backend is dead. */
    private static InetSocketAddress freeAddress() {
        for (int tries = 0; ; tries++) {
            try (var socket = new ServerSocket(NEXT_PORT.incrementAndGet(), 1, InetAddress.getLoopbackAddress())) {
                return new InetSocketAddress(socket.getInetAddress(), socket.getLocalPort());
            } catch (IOException taken) {
                if (tries > 100) {
                    throw new UncheckedIOException(taken);
                }
            }
        }
    }
}
