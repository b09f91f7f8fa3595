package dev.tailcut.proxy;

import dev.tailcut.net.Transport;
import dev.tailcut.trace.Outcome;
import io.netty.channel.EventLoop;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What one event loop owns. A request, its copies and their connections never leave their worker. */
final class Worker {
    private final Pool pool;
    private final EventLoop loop;
    private final Upstreams upstreams;
    /** Exchanges that have not retired. Some have outlived their clients and still have losers running. */
    private final Set<Exchange> live = new HashSet<>();

    Worker(Pool pool, EventLoop loop, Transport transport) {
        this.pool = pool;
        this.loop = loop;
        this.upstreams = new Upstreams(pool, loop, transport);
    }

    Pool pool() {
        return pool;
    }

    EventLoop loop() {
        return loop;
    }

    Upstreams upstreams() {
        return upstreams;
    }

    void add(Exchange exchange) {
        live.add(exchange);
    }

    void remove(Exchange exchange) {
        live.remove(exchange);
    }

    /** Aborts whatever is still running, and returns true once everything has retired. */
    boolean abortAll() {
        List.copyOf(live).forEach(exchange -> exchange.abort(Outcome.CANCELLED));
        return live.isEmpty();
    }
}
