package dev.tailcut.live.proxy.exchange;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tailcut.live.proxy.backend.Backend;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The values of one pool's sticky cookie. A backend's token is a hash of the pool's name and the backend's address, so
 * every dispatcher gives the same one, at any time. A value has a token for each pool that shares the cookie's name,
 * with dots between them.
 */
final class StickyTokens {
    /** Hexadecimal digits that stand for the pool, and for the backend. Neither collides within the limits on both. */
    private static final int POOL_DIGITS = 8;

    private static final int BACKEND_DIGITS = 16;

    /** The most tokens of other pools that a value keeps. It bounds the cookie at a few hundred bytes. */
    private static final int MAX_OTHER_POOLS = 15;

    private static final Pattern TOKEN = Pattern.compile("[0-9a-f]{" + (POOL_DIGITS + BACKEND_DIGITS) + "}");

    /** The tokens of one list of members. */
    private record Table(List<Backend> members, Map<String, Backend> byToken, Map<Backend, String> byBackend) {}

    private final String poolName;
    private final String poolPrefix;
    private final Supplier<List<Backend>> members;
    private volatile Table table = new Table(List.of(), Map.of(), Map.of());

    StickyTokens(String poolName, Supplier<List<Backend>> members) {
        this.poolName = poolName;
        this.members = members;
        poolPrefix = hash(poolName, POOL_DIGITS);
    }

    /** The member that a cookie's value names, if it names one. */
    @Nullable
    Backend backendIn(String value) {
        int start = value.indexOf(poolPrefix);
        int end = start + POOL_DIGITS + BACKEND_DIGITS;
        return start < 0 || end > value.length() ? null : table().byToken().get(value.substring(start, end));
    }

    /** A value that names the backend, and keeps what the old value says of other pools. */
    String valueFor(Backend backend, String old) {
        Stream<String> others = Stream.of(old.split("\\.", -1))
                .filter(token -> TOKEN.matcher(token).matches() && !token.startsWith(poolPrefix))
                .limit(MAX_OTHER_POOLS);
        String own = table().byBackend().get(backend);
        return Stream.concat(Stream.of(own != null ? own : tokenOf(backend)), others)
                .collect(Collectors.joining("."));
    }

    @SuppressWarnings("ReferenceEquality") // The list is replaced when the members change, and comparing it is slow.
    private Table table() {
        Table known = table;
        List<Backend> now = members.get();
        if (known.members() != now) {
            var fresh = new Table(now, new HashMap<>(), new HashMap<>());
            for (Backend backend : now) {
                String token = known.byBackend().containsKey(backend)
                        ? known.byBackend().get(backend)
                        : tokenOf(backend);
                fresh.byToken().put(token, backend);
                fresh.byBackend().put(backend, token);
            }
            table = fresh;
            return fresh;
        }
        return known;
    }

    private String tokenOf(Backend backend) {
        return poolPrefix + hash(poolName + " " + backend.address(), BACKEND_DIGITS);
    }

    private static String hash(String text, int digits) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8)), 0, digits / 2);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }
}
