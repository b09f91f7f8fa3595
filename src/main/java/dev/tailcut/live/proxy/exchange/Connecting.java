package dev.tailcut.live.proxy.exchange;

import dev.tailcut.core.dispatch.Failure;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.upstream.BackendConnections;
import dev.tailcut.live.proxy.upstream.Link;
import io.netty.channel.Channel;
import io.netty.util.concurrent.Future;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gets one copy a link to its backend, and another if the first turns out to have been closing. */
final class Connecting {
    /** The most times that a copy is sent again on a new connection: once for a stale one, and once for a GOAWAY. */
    private static final int MAX_RECONNECTS = 2;

    private final Attempt attempt;
    private final Exchange exchange;
    private final Upload upload;
    private final BackendConnections connections;

    /** The connections of the request's other copies, or null unless those may be at the same backend. */
    private final @Nullable List<Channel> taken;

    private @Nullable Future<Link> pending;
    private int reconnects;

    /** Whether the backend may have read the copy on a connection that then broke. */
    private boolean delivered;

    Connecting(Attempt attempt, Exchange exchange, LoopContext loopContext, Pool pool, Upload upload, Backend backend) {
        this.attempt = attempt;
        this.exchange = exchange;
        this.upload = upload;
        int maxHeadBytes = exchange.listenerSettings().maxHeadBytes();
        PrivateConnections own = exchange.affinity().connections();
        connections = own == null
                ? loopContext.connections(pool, backend, maxHeadBytes)
                : own.to(pool, backend, loopContext.dialer(), maxHeadBytes);
        taken = own == null && attempt.copy().request().mayShareBackend()
                ? exchange.race().connectionsTaken()
                : null;
    }

    void start() {
        // A long-idle connection may be closing, so it is used only by a request that can be sent again, or that needs
        // the private connection on which its client has signed in.
        Link idle =
                connections.takeIdle(exchange.mayResend() || exchange.affinity().connections() != null, taken);
        if (idle != null) {
            attempt.send(idle);
        } else {
            open();
        }
    }

    boolean mayReconnect() {
        return reconnects < MAX_RECONNECTS;
    }

    void reconnect(Link.Loss loss) {
        reconnects++;
        delivered |= loss == Link.Loss.STALE;
        open();
    }

    void cancel() {
        if (pending != null) {
            pending.cancel(false);
        }
    }

    /**
     * Takes a link whose copy was beaten or has failed, once that has been released or reset. Where one address hides
     * several machines, its connection leads to a poor one.
     */
    void setAside(Link link, boolean failed) {
        if (taken != null) {
            connections.setAside(link, failed);
        }
    }

    private void open() {
        Future<Link> opening = connections.open(upload.isUpgrade(), taken);
        pending = opening;
        opening.addListener(done -> {
            if (!attempt.isUnsent()) {
                if (done.isSuccess()) {
                    opening.getNow().reset();
                }
            } else if (done.isSuccess()) {
                attempt.send(opening.getNow());
            } else {
                attempt.failToConnect(delivered ? Failure.DIED : Failure.NOT_SENT, done.cause());
            }
        });
    }
}
