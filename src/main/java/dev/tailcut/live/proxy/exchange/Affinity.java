package dev.tailcut.live.proxy.exchange;

import dev.tailcut.live.proxy.backend.Backend;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import org.jspecify.annotations.Nullable;

/**
 * What ties a request to one backend: a sticky cookie, or a connection that has signed in.
 *
 * @param cookie null unless the request's pool or route has a sticky cookie
 * @param connections null unless the client's connection has signed in
 */
record Affinity(@Nullable StickyCookie cookie, @Nullable PrivateConnections connections) {
    private static final Affinity NONE = new Affinity(null, null);

    /** {@code cookieName} is empty if there is no sticky cookie. */
    static Affinity of(Client client, HttpRequest request, Pool pool, String cookieName) {
        PrivateConnections connections = PrivateConnections.of(client, request);
        StickyCookie cookie = cookieName.isEmpty()
                ? null
                : new StickyCookie(cookieName, pool.settings().stickySameSite(), pool.stickyTokens(), request);
        return cookie == null && connections == null ? NONE : new Affinity(cookie, connections);
    }

    /** Whether the request may go to only one backend, although that may be still to choose. */
    boolean forbidsCopies() {
        return connections != null || (cookie != null && cookie.backend() != null);
    }

    /** The member of the pool that the request must go to while it is up, if there is one. */
    @Nullable
    Backend backendIn(Pool pool) {
        Backend signedInAt = connections == null ? null : connections.backendIn(pool);
        Backend backend = signedInAt == null && cookie != null ? cookie.backend() : signedInAt;
        return backend == null || backend.isRemoved() ? null : backend;
    }

    /** Ties the client's later requests to the backend that gave this response. */
    void keepTo(Backend winner, HttpResponse response) {
        if (cookie != null) {
            cookie.addTo(response, winner);
        }
    }
}
