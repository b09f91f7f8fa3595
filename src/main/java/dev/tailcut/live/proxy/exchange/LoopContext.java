package dev.tailcut.live.proxy.exchange;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.KindTable;
import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.OccasionalWarning;
import dev.tailcut.live.net.Pressure;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.api.Refusal;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.OneTimeCredentials;
import dev.tailcut.live.proxy.http.Peer;
import dev.tailcut.live.proxy.upstream.BackendConnections;
import dev.tailcut.live.proxy.upstream.Dialer;
import dev.tailcut.live.routing.Router;
import dev.tailcut.live.routing.Target;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What one event loop owns. A request, its copies and their connections never leave their loop. */
public final class LoopContext {
    /**
     * How often idle and outdated connections are closed. Idle timeouts are many seconds, so a second late is harmless.
     */
    private static final long SWEEP_MILLIS = 1_000;

    private static final OccasionalWarning REFUSING = new OccasionalWarning(
            "slow peers hold half of the {} MiB for buffers, so new requests get 503; give the JVM more memory");

    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    private final Supplier<@Nullable ActiveConfig> config;
    private final AtomicLong replayBytes;
    private final EventLoop loop;
    private final Mailbox mailbox;
    private final Dialer dialer;
    private volatile long threadId;
    private final IdentityHashMap<Backend, BackendConnections> connections = new IdentityHashMap<>();

    /** Exchanges that have not retired. Some have outlived their clients and still have losers running. */
    private final Set<Exchange> live = new HashSet<>();

    /** All loops share {@code replayBytes}, the count of the request bodies' bytes in memory. */
    public LoopContext(
            EventLoop loop, Transport transport, Supplier<@Nullable ActiveConfig> config, AtomicLong replayBytes) {
        this.config = config;
        this.replayBytes = replayBytes;
        this.loop = loop;
        mailbox = new Mailbox(loop);
        dialer = new Dialer(loop, transport);
        loop.execute(() -> threadId = Thread.currentThread().getId());
        loop.scheduleWithFixedDelay(this::sweep, SWEEP_MILLIS, SWEEP_MILLIS, MILLISECONDS);
    }

    /** False only while the first configuration is being set up. */
    boolean hasConfig() {
        return config.get() != null;
    }

    public ActiveConfig config() {
        return Objects.requireNonNull(config.get());
    }

    public EventLoop loop() {
        return loop;
    }

    /** The processor time that the loop's thread has used. */
    public double busySeconds() {
        return threadId == 0 ? 0 : Math.max(0, THREADS.getThreadCpuTime(threadId)) / 1e9;
    }

    Mailbox mailbox() {
        return mailbox;
    }

    Dialer dialer() {
        return dialer;
    }

    /**
     * Connections to the backend that take response heads up to the given size. A connection's limit is fixed when it
     * opens, so around a reload that changes it a request may need a connection of its own.
     */
    BackendConnections connections(Pool pool, Backend backend, int maxHeadBytes) {
        BackendConnections kept = connections.get(backend);
        if (kept == null) {
            kept = new BackendConnections(pool.sharedByConnections(), backend, dialer, currentMaxHeadBytes());
            connections.put(backend, kept);
        }
        return kept.maxHeadBytes() == maxHeadBytes
                ? kept
                : BackendConnections.singleUse(pool.sharedByConnections(), backend, dialer, maxHeadBytes);
    }

    int currentMaxHeadBytes() {
        return config().settings().maxHeadBytes();
    }

    /**
     * Routes a request and begins its exchange, or else refuses it and returns null.
     *
     * @param given a reason to refuse it that the client's connection has already found
     */
    public @Nullable Exchange begin(Client client, HttpRequest head, @Nullable Refusal given) {
        ActiveConfig config = config();
        Refusal refusal =
                client.peer().overLimit() ? Refusal.TOO_MANY_CONNECTIONS : given != null ? given : Refusal.of(head);
        if (refusal == null && BufferMemory.pressure().isAtLeast(Pressure.FULL)) {
            REFUSING.give(BufferMemory.limitBytes() >> 20);
            refusal = Refusal.NO_BUFFERS;
        }
        if (refusal == null) {
            Target target = Target.of(head.uri());
            if (target.authority() != null) {
                // Or the route, the backend and any cache could each take it for another site (RFC 9112 §3.2.2).
                head.headers().set(HttpHeaderNames.HOST, target.authority());
            }
            Router.Decision route =
                    config.router().route(head.method().name(), head.headers().get(HttpHeaderNames.HOST), head.uri());
            Pool pool = route.pool() == null ? null : config.pools().get(route.pool());
            if (pool != null) {
                return begin(client, head, target, config, route, pool);
            }
        }
        new Reply(client, head, config, config.firstPool(), Kind.OTHER)
                .refuse(refusal != null ? refusal : Refusal.NO_ROUTE);
        return null;
    }

    private Exchange begin(
            Client client, HttpRequest head, Target target, ActiveConfig config, Router.Decision route, Pool pool) {
        PoolSettings settings = pool.settings();
        var line = new RequestLine(head.method().name(), head.headers().get(HttpHeaderNames.HOST, ""), target.path());
        KindTable kinds = pool.kinds().table();
        Kind kind = route.kind() == null ? kinds.classify(line) : kinds.named(route.kind());
        var reply = new Reply(client, head, config, pool, kind);
        if (HttpUtil.is100ContinueExpected(head)) {
            // Many backends never answer it, and copies could not agree. The field stays, as S3 clients sign it.
            reply.sendContinue();
        }
        boolean safe = route.replicable() && !worksOnce(head, target, pool);
        var upload = new Upload(head, safe, config.settings(), replayBytes);
        long number = pool.nextRequestNumber();
        Peer peer = client.peer();
        Heads.rewriteForBackend(
                head,
                peer,
                config.settings().trusts(peer.address()),
                settings.forwarding().via(),
                pool.requestId(number));
        String cookie = Objects.requireNonNullElse(route.stickyCookie(), settings.stickyCookie());
        Affinity affinity = Affinity.of(client, head, pool, cookie);
        var exchange = new Exchange(this, pool, client, upload, reply, affinity, number, line, route);
        live.add(exchange);
        return exchange;
    }

    private static boolean worksOnce(HttpRequest head, Target target, Pool pool) {
        OneTimeCredentials oneTime = pool.settings().copying().oneTime();
        // The session comes first, so that its change is used up even by a request that has a credential too.
        return (oneTime.guardsSessions() && pool.changedSessions().takeFirstSinceChange(head.headers()))
                || oneTime.areIn(target.path(), head.headers());
    }

    void remove(Exchange exchange) {
        live.remove(exchange);
    }

    /** Aborts whatever is still running, and returns true once everything has retired. */
    public boolean abortAll() {
        List.copyOf(live).forEach(exchange -> exchange.abort(Outcome.CANCELLED));
        return live.isEmpty();
    }

    /** Closes the connections that have idled too long, or that a change in the pools has left behind. */
    public void sweep() {
        for (var all = connections.values().iterator(); all.hasNext(); ) {
            BackendConnections each = all.next();
            each.closeExpired();
            if (!each.isCurrent() || each.maxHeadBytes() != currentMaxHeadBytes()) {
                each.retire();
                all.remove();
            }
        }
    }
}
