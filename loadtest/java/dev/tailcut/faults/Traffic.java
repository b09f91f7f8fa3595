package dev.tailcut.faults;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.proxy.Wire;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/** Open-loop clients that check every response against its request. They never send a request twice. */
final class Traffic {
    private static final AtomicLong IDS = new AtomicLong();
    private static final Duration PATIENCE = Duration.ofSeconds(45);
    private static final int MAX_IN_FLIGHT = 3_000;

    /**
     * One request's fate.
     *
     * @param outcome {@code ok}, {@code wrong}, {@code broken}, {@code left}, or the status and the reason of a refusal
     */
    record Fate(String kind, String outcome, long startNanos, long endNanos) {
        double millis() {
            return (endNanos - startNanos) / 1e6;
        }
    }

    private final Queue<Fate> fates = new ConcurrentLinkedQueue<>();
    private final Deque<Map.Entry<Wire, Long>> idle = new ConcurrentLinkedDeque<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Semaphore room = new Semaphore(MAX_IN_FLIGHT);
    private final InetSocketAddress proxy;
    private volatile double rate;

    /**
     * Each request is of a kind drawn from the list: get, post, fresh (a POST on a connection of its own), error,
     * reset, cut, leave or garbage.
     */
    Traffic(InetSocketAddress proxy, double rate, List<String> kinds) {
        this.proxy = proxy;
        this.rate = rate;
        threads.execute(() -> {
            var random = new Random(1);
            for (long next = System.nanoTime();
                    this.rate > 0;
                    next += (long) (random.nextExponential() * 1e9 / Math.max(1, this.rate))) {
                Rig.pause(Duration.ofNanos(next - System.nanoTime()));
                String kind = kinds.get(random.nextInt(kinds.size()));
                int size = random.nextInt(kind.equals("leave") ? 500_000 : 4_000);
                long start = next;
                room.acquireUninterruptibly();
                threads.execute(() -> {
                    fates.add(new Fate(kind, send(kind, size), start, System.nanoTime()));
                    room.release();
                });
            }
        });
    }

    void setRate(double perSecond) {
        rate = perSecond;
    }

    /** Waits for the requests in flight, and closes every connection. */
    List<Fate> stop() throws IOException {
        rate = 0;
        Rig.pause(Duration.ofMillis(1_500));
        room.acquireUninterruptibly(MAX_IN_FLIGHT);
        threads.shutdown();
        for (var kept : idle) {
            kept.getKey().close();
        }
        return List.copyOf(fates);
    }

    static Map<String, Long> tally(List<Fate> fates) {
        return fates.stream()
                .collect(Collectors.groupingBy(
                        fate -> fate.kind() + " " + fate.outcome(), TreeMap::new, Collectors.counting()));
    }

    private String send(String kind, int size) {
        String id = "r" + IDS.incrementAndGet();
        boolean fresh = kind.equals("fresh");
        String target = "/" + (fresh ? "post" : kind) + "/" + id + "/" + size;
        try {
            Wire wire = fresh ? connect() : connection();
            boolean reusable = false;
            try {
                wire.send(
                        switch (kind) {
                            case "post", "fresh" ->
                                Wire.request("POST", target, "Content-Length: " + size) + EchoBackend.textOf(id, size);
                            case "garbage" ->
                                Wire.request("POST", target, "Transfer-Encoding: chunked") + "5\r\nhello\r\nzz\r\n";
                            default -> Wire.get(target);
                        });
                if (kind.equals("leave")) {
                    Rig.pause(Duration.ofNanos(size * 20L));
                    return "left";
                }
                Wire.Message answer = wire.read();
                reusable = !fresh && answer.field("Connection") == null;
                boolean ours = answer.field("Via") == null && answer.body().startsWith("tailcut: ");
                if (!ours
                        && (answer.status() != (kind.equals("error") ? 500 : 200)
                                || !answer.body().equals(EchoBackend.textOf(id, size)))) {
                    return "wrong";
                }
                return ours ? answer.status() + answer.body().strip().substring("tailcut".length()) : "ok";
            } finally {
                if (reusable) {
                    idle.addFirst(Map.entry(wire, System.nanoTime()));
                } else {
                    wire.close();
                }
            }
        } catch (IOException e) {
            return "broken";
        }
    }

    /** One that has idled for long is dropped, so that no request races the proxy's idle-timeout. */
    private Wire connection() throws IOException {
        for (var kept = idle.pollFirst(); kept != null; kept = idle.pollFirst()) {
            if (System.nanoTime() - kept.getValue() < SECONDS.toNanos(30)) {
                return kept.getKey();
            }
            kept.getKey().close();
        }
        return connect();
    }

    private Wire connect() throws IOException {
        return new Wire(new Socket(proxy.getAddress(), proxy.getPort()), PATIENCE);
    }
}
