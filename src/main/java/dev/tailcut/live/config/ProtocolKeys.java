package dev.tailcut.live.config;

import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.operations.GraphQl;
import dev.tailcut.live.operations.JsonRpc;
import dev.tailcut.live.operations.Protocol;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reads a route's {@code graphql} and {@code json-rpc}. */
final class ProtocolKeys {
    static final String GRAPHQL = "graphql";
    static final String JSON_RPC = "json-rpc";

    private ProtocolKeys() {}

    static @Nullable Protocol read(Setting route) {
        if (route.find(JSON_RPC).isEmpty()) {
            return isGraphQl(route) ? new GraphQl() : null;
        }
        if (isGraphQl(route)) {
            throw route.error("a route may have graphql or json-rpc, but not both");
        }
        String what = "a list of the methods that only read, such as [eth_call, \"eth_get*\"]";
        List<String> methods = route.get(JSON_RPC).items(what).stream()
                .map(method -> method.matching(
                        "[A-Za-z_][\\w./:-]{0,63}\\*?|\\*", "a method's name, or the beginning of one and then *"))
                .toList();
        if (methods.isEmpty()) {
            throw route.get(JSON_RPC).expected(what);
        }
        return new JsonRpc(methods);
    }

    /** The methods that a route without {@code replicate} replicates, or null if it leaves that to wider routes. */
    static @Nullable Predicate<String> impliedMethods(Setting route) {
        if (isGraphQl(route) || route.find(JSON_RPC).isPresent()) {
            return method -> true;
        }
        return route.find(GRAPHQL).isPresent() ? RequestLine.SAFE_METHODS::contains : null;
    }

    private static boolean isGraphQl(Setting route) {
        return route.find(GRAPHQL).filter(Setting::bool).isPresent();
    }
}
