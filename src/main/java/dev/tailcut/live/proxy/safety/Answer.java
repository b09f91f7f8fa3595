package dev.tailcut.live.proxy.safety;

import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.Rank;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponse;
import java.util.HashSet;
import org.jspecify.annotations.Nullable;

/**
 * One copy's answer, as far as it is compared with those of the request's other copies. Bodies are not compared:
 * healthy replicas differ in timestamps and tokens.
 *
 * @param status the response's, or the one that its gRPC status stands for
 */
public record Answer(Backend backend, int status, Marks marks, long startNanos, long endNanos) {
    /**
     * Hashes of what a head tells the client to do.
     *
     * @param target of where it redirects to
     * @param cookies of the names of the cookies that it sets, in any order. Their values differ by design
     */
    public record Marks(int target, int cookies) {
        private static final Marks NONE = new Marks(0, 0);

        public static Marks of(HttpResponse head) {
            HttpHeaders fields = head.headers();
            int target = head.status().code() / 100 == 3
                    ? fields.get(HttpHeaderNames.LOCATION, "").hashCode()
                    : 0;
            int cookies = 0;
            if (fields.contains(HttpHeaderNames.SET_COOKIE)) {
                var names = new HashSet<String>();
                for (String cookie : fields.getAll(HttpHeaderNames.SET_COOKIE)) {
                    names.add(cookie.substring(0, cookie.indexOf('=') + 1));
                }
                cookies = names.hashCode();
            }
            return target == 0 && cookies == 0 ? NONE : new Marks(target, cookies);
        }
    }

    Rank rank() {
        return Rank.of(status);
    }

    /** How it differs from another, in words that hold nothing of the request, or null if the two agree. */
    @Nullable
    String differenceFrom(Answer other) {
        if (comparedStatus() != other.comparedStatus()) {
            return "status (" + Math.min(status, other.status) + " and " + Math.max(status, other.status) + ")";
        }
        if (marks.target() != other.marks.target()) {
            return "redirect target";
        }
        return marks.cookies() != other.marks.cookies() ? "the cookies set" : null;
    }

    /** Replicas whose files have different validators give 200 where another gives 304 or 206, and all are right. */
    private int comparedStatus() {
        return status == 304 || status == 206 ? 200 : status;
    }
}
