package dev.tailcut.live.proxy.exchange;

import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.http.SharedCaches;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import org.jspecify.annotations.Nullable;

/** One request's sticky cookie: the backend that it names, and the one that the response is to name. */
final class StickyCookie {
    private final String name;
    private final PoolSettings.SameSite sameSite;
    private final StickyTokens tokens;
    private final HttpRequest request;
    private String value = "";
    private @Nullable Backend backend;

    StickyCookie(String name, PoolSettings.SameSite sameSite, StickyTokens tokens, HttpRequest request) {
        this.name = name;
        this.sameSite = sameSite;
        this.tokens = tokens;
        this.request = request;
        for (var fields = request.headers().valueStringIterator(HttpHeaderNames.COOKIE);
                backend == null && fields.hasNext(); ) {
            read(fields.next());
        }
    }

    /** The member that the request names, if it names one. */
    @Nullable
    Backend backend() {
        return backend;
    }

    /** Makes the response name the backend that gave it, unless the request did so already. */
    void addTo(HttpResponse response, Backend winner) {
        if (!winner.equals(backend)) {
            response.headers()
                    .add(HttpHeaderNames.SET_COOKIE, name + "=" + tokens.valueFor(winner, value) + attributes());
            if (response.status().code() >= 200) {
                // A cache that stored the cookie would tie all of its users to one backend.
                SharedCaches.forbid(response.headers());
            }
        }
    }

    private String attributes() {
        // Browsers drop a cookie that has SameSite=None without Secure.
        boolean secure = sameSite == PoolSettings.SameSite.NONE || Heads.cameOverTls(request);
        return "; Path=/; HttpOnly" + (secure ? "; Secure" : "")
                + switch (sameSite) {
                    case UNSET -> "";
                    case NONE -> "; SameSite=None";
                    case LAX -> "; SameSite=Lax";
                    case STRICT -> "; SameSite=Strict";
                };
    }

    /** Looks only at this cookie. A decoder would build all of the others too, which can be kilobytes. */
    private void read(String cookies) {
        for (int at = cookies.indexOf(name); at >= 0 && backend == null; at = cookies.indexOf(name, at + 1)) {
            int equals = at + name.length();
            if ((at == 0 || "; \t".indexOf(cookies.charAt(at - 1)) >= 0) && cookies.startsWith("=", equals)) {
                int end = cookies.indexOf(';', equals);
                value = cookies.substring(equals + 1, end < 0 ? cookies.length() : end);
                backend = tokens.backendIn(value);
            }
        }
    }
}
