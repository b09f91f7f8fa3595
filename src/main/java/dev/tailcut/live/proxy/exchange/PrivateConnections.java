package dev.tailcut.live.proxy.exchange;

import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.upstream.BackendConnections;
import dev.tailcut.live.proxy.upstream.Dialer;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http2.Http2StreamChannel;
import io.netty.util.AttributeKey;
import java.util.IdentityHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The backend connections of one client connection that has used NTLM or Negotiate. Those schemes sign in the
 * connection and not the request, so a backend takes whatever follows on it for that user's. Such connections are never
 * lent to another client, are kept however long they idle, and close when the client's does.
 */
final class PrivateConnections {
    private static final AttributeKey<PrivateConnections> OF_CLIENT = AttributeKey.valueOf("privateConnections");
    private static final Pattern SIGNS_IN = Pattern.compile("(?i)\\s*(NTLM|Negotiate|Nego2|Kerberos)");

    private final IdentityHashMap<Pool, BackendConnections> byPool = new IdentityHashMap<>(2);
    private boolean closed;

    private PrivateConnections() {}

    /** Those of the client's connection, if this request or an earlier one on it has begun to sign in. */
    static @Nullable PrivateConnections of(Client client, HttpRequest request) {
        // An HTTP/2 stream's parent is its connection. A connection's parent is the listening socket.
        Channel channel = client.channel();
        Channel connection = channel instanceof Http2StreamChannel ? channel.parent() : channel;
        if (connection.hasAttr(OF_CLIENT)) {
            return connection.attr(OF_CLIENT).get();
        }
        if (!signsIn(request.headers())) {
            return null;
        }
        var own = new PrivateConnections();
        connection.attr(OF_CLIENT).set(own);
        connection.closeFuture().addListener(done -> own.close());
        return own;
    }

    /** The backend at which the client last signed in, if it has done so in this pool. */
    @Nullable
    Backend backendIn(Pool pool) {
        BackendConnections kept = byPool.get(pool);
        return kept == null ? null : kept.backend();
    }

    /** The client's connections to the backend. Any to another of the pool's backends are closed. */
    BackendConnections to(Pool pool, Backend backend, Dialer dialer, int maxHeadBytes) {
        BackendConnections kept = byPool.get(pool);
        if (kept != null && kept.backend().equals(backend) && kept.isCurrent()) {
            return kept;
        }
        if (kept != null) {
            kept.retire();
        }
        var fresh = new BackendConnections(pool.sharedByConnections(), backend, dialer, maxHeadBytes);
        byPool.put(pool, fresh);
        if (closed) {
            fresh.retire();
        }
        return fresh;
    }

    private void close() {
        closed = true;
        byPool.values().forEach(BackendConnections::retire);
    }

    private static boolean signsIn(HttpHeaders fields) {
        if (!fields.contains(HttpHeaderNames.AUTHORIZATION)) {
            return false;
        }
        for (var all = fields.valueCharSequenceIterator(HttpHeaderNames.AUTHORIZATION); all.hasNext(); ) {
            if (SIGNS_IN.matcher(all.next()).lookingAt()) {
                return true;
            }
        }
        return false;
    }
}
