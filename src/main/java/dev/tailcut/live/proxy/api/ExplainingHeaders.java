package dev.tailcut.live.proxy.api;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.api.Journey.Phase;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.util.AsciiString;
import java.math.BigDecimal;
import java.util.EnumSet;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Tells a client of its request's journey, in Server-Timing and Proxy-Status (RFC 9209). */
public final class ExplainingHeaders {
    private static final AsciiString SERVER_TIMING = AsciiString.cached("server-timing");
    private static final AsciiString PROXY_STATUS = AsciiString.cached("proxy-status");

    private ExplainingHeaders() {}

    /**
     * Adds both fields after any that the backend sent, as each is a list that grows towards the client.
     *
     * @param refusal null if the response is a backend's
     */
    public static void addTo(HttpResponse head, Journey journey, @Nullable Refusal refusal) {
        head.headers().add(SERVER_TIMING, timing(journey)).add(PROXY_STATUS, status(head, journey, refusal));
    }

    private static String timing(Journey journey) {
        var metrics = new StringJoiner(", ");
        for (Phase phase : EnumSet.range(Phase.UPLOAD, Phase.WAIT)) {
            metrics.add("tailcut-" + EnumNames.of(phase) + ";dur="
                    + BigDecimal.valueOf(journey.phases().micros(phase), 3).toPlainString());
        }
        return metrics.toString();
    }

    private static String status(HttpResponse head, Journey journey, @Nullable Refusal refusal) {
        var member = new StringBuilder("tailcut");
        if (refusal == null) {
            member.append("; received-status=").append(head.status().code());
        } else {
            member.append("; error=").append(errorType(refusal));
            member.append("; details=").append(quoted(refusal.reason()));
        }
        BackendAddress nextHop = journey.backend() != null ? journey.backend() : journey.firstBackend();
        if (nextHop != null) {
            member.append("; next-hop=").append(quoted(nextHop.toString()));
        }
        member.append("; copies=").append(journey.copies());
        if (journey.winner() > 0) {
            member.append("; winner=").append(journey.winner());
        }
        NotCopied notCopied = journey.notCopied();
        if (notCopied != null) {
            member.append("; not-copied=").append(EnumNames.of(notCopied));
        }
        return member.toString();
    }

    /** The nearest of the types in RFC 9209 §2.3. */
    private static String errorType(Refusal refusal) {
        return switch (refusal.result()) {
            case BAD_REQUEST -> "http_request_error";
            case NO_ROUTE -> "destination_not_found";
            case NO_RESPONSE -> "destination_unavailable";
            case QUEUE_FULL -> "connection_limit_reached";
            case TIMEOUT -> "http_response_timeout";
            case CUT_SHORT -> "http_response_incomplete";
            case OVER_LIMIT, ANSWERED, BACKEND_ERROR, CLIENT_LEFT -> "proxy_internal_response";
        };
    }

    /** A structured field's string holds only printable ASCII, which the path of a Unix socket need not be. */
    private static String quoted(String text) {
        return '"' + text.replaceAll("[^ -~]|[\"\\\\]", "?") + '"';
    }
}
