package dev.tailcut.live.proxy.safety;

import dev.tailcut.live.proxy.http.Rank;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import java.util.concurrent.atomic.AtomicIntegerArray;

/**
 * Remembers the sessions that a form or a sign-in has just changed, so that the next request of each is not copied.
 * That request often works once: it takes a "saved" message out of the session, or puts a new session's first token in.
 *
 * <p>A session is known by hashes of its cookies' values. Any thread may call this, and it takes no lock.
 */
public final class ChangedSessions {
    /** Far more than the forms that are sent while one client follows its redirect. A new entry replaces an old one. */
    private static final int ENTRIES = 1 << 14;

    /** A session's id has at least this many characters. A shorter value is a setting, which many clients share. */
    private static final int SHORTEST_ID = 16;

    /** This much of a value's end is hashed, which is enough to tell ids and signatures apart. */
    private static final int HASHED_CHARS = 32;

    private final AtomicIntegerArray hashes = new AtomicIntegerArray(ENTRIES);

    /** Takes the answer to a request that was not safe to repeat. */
    public void answered(HttpRequest request, HttpResponse response) {
        boolean redirects = Rank.of(response.status().code()) == Rank.REDIRECT;
        // Some sites set a cookie with every page, and each of their pages would keep the next from being copied.
        if (!redirects
                && (request.method().equals(HttpMethod.GET)
                        || !response.headers().contains(HttpHeaderNames.SET_COOKIE))) {
            return;
        }
        for (String cookie : response.headers().getAll(HttpHeaderNames.SET_COOKIE)) {
            int attributes = cookie.indexOf(';');
            visit(attributes < 0 ? cookie : cookie.substring(0, attributes), true);
        }
        if (redirects) {
            request.headers().getAll(HttpHeaderNames.COOKIE).forEach(cookies -> visit(cookies, true));
        }
    }

    /**
     * Whether this is the first request of its session since that was changed. It is true only once for each change.
     */
    public boolean takeFirstSinceChange(HttpHeaders request) {
        String cookies = request.get(HttpHeaderNames.COOKIE);
        return cookies != null && visit(cookies, false);
    }

    /** Remembers or forgets each id among {@code name=value} pairs. Returns whether any was forgotten. */
    private boolean visit(String cookies, boolean remember) {
        boolean found = false;
        for (int equals = cookies.indexOf('='); equals >= 0; ) {
            int semicolon = cookies.indexOf(';', equals);
            int end = semicolon < 0 ? cookies.length() : semicolon;
            if (end - equals > SHORTEST_ID) {
                int hash = 1;
                for (int i = Math.max(equals, end - HASHED_CHARS); i < end; i++) {
                    hash = 31 * hash + cookies.charAt(i);
                }
                int index = (hash ^ (hash >>> 16)) & (ENTRIES - 1);
                if (remember) {
                    hashes.set(index, hash);
                } else if (hashes.get(index) == hash) {
                    hashes.set(index, 0);
                    found = true;
                }
            }
            equals = cookies.indexOf('=', end);
        }
        return found;
    }
}
