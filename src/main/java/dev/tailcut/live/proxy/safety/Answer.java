package dev.tailcut.live.proxy.safety;

import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.http.Rank;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponse;
import java.util.HashSet;
import org.jspecify.annotations.Nullable;

/**
 * One copy's answer, as far as it is compared with those of the request's other copies. Bodies are compared only
 * by their lengths: healthy replicas differ in timestamps and tokens.
 *
 * @param status the response's, or the one that its gRPC status stands for
 * @param bytes the length of its body, or as much of it as came
 * @param whole whether that is the whole length
 */
public record Answer(
        Backend backend, int status, Marks marks, long bytes, boolean whole, long startNanos, long endNanos) {
    /** A body is much shorter than another below this share of it. Timestamps, tokens and notices move a page less. */
    private static final double MUCH_SHORTER = 0.8;

    /** A small body may vary by a large share, as a counter or a host's name does, but not by this many bytes. */
    private static final int SMALL_DIFFERENCE = 256;

    /**
     * Hashes of what a head tells the client.
     *
     * @param target of where it redirects to
     * @param cookies of the names of the cookies that it sets, in any order. Their values differ by design
     * @param coding of its Content-Encoding
     * @param tag of its ETag if that is a strong one, which promises the same bytes, or else 0
     */
    public record Marks(int target, int cookies, int coding, int tag) {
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
            int coding = fields.get(HttpHeaderNames.CONTENT_ENCODING, "").hashCode();
            String tag = fields.get(HttpHeaderNames.ETAG, "");
            return new Marks(target, cookies, coding, tag.startsWith("W/") ? 0 : tag.hashCode());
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
        if (marks.cookies() != other.marks.cookies()) {
            return "the cookies set";
        }
        return isShortOf(other) || other.isShortOf(this) ? "length" : null;
    }

    /** Whether it looks like only a part of another success. */
    boolean isShortOf(Answer other) {
        if (!whole || status != other.status || rank() != Rank.SUCCESS || marks.coding() != other.marks.coding()) {
            return false;
        }
        boolean sameBytes = marks.tag() != 0 && marks.tag() == other.marks.tag();
        return sameBytes
                ? bytes < other.bytes
                : bytes < other.bytes - SMALL_DIFFERENCE && (double) bytes < MUCH_SHORTER * (double) other.bytes;
    }

    /** Replicas whose files have different validators give 200, 206, 304 or 412 to one request, and all are right. */
    private int comparedStatus() {
        return status == 304 || status == 206 || status == 412 ? 200 : status;
    }
}
