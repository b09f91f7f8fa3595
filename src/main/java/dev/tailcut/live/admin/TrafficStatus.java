package dev.tailcut.live.admin;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.core.dispatch.NotCopied;
import dev.tailcut.live.admin.Counter.OfKind;
import dev.tailcut.live.admin.Counter.Requests;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.model.planning.search.JsonFields;
import java.util.Map;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The last minute's traffic as JSON, for the status and the live page. */
final class TrafficStatus {
    private TrafficStatus() {}

    static Object ofPool(PoolView pool) {
        RecentTraffic recent = pool.recent();
        Counter ended = Counter.ofPool(Requests.ENDED);
        Counter failed = Counter.ofPool(Requests.FAILED);
        var failures = JsonFields.object();
        for (Result result : TrafficMeters.FAILURES) {
            putUnlessZero(failures, TrafficMeters.label(result), recent.count(Counter.ofPool(result)));
        }
        return JsonFields.object(
                "seconds", recent.seconds(),
                "requests", recent.count(ended),
                "failed", recent.count(failed),
                "failures", failures,
                "failing_share", (double) recent.countNow(failed) / Math.max(1, recent.countNow(ended)),
                "last_failure", failures.isEmpty() ? null : pool.timeOf(recent.lastNanos(failed)),
                "clients_left", recent.count(Counter.ofPool(Result.CLIENT_LEFT)),
                "idle_since", timeOf(recent.idleSinceNanos(), pool),
                "stalled_since", timeOf(recent.stalledSinceNanos(), pool));
    }

    static Object ofKind(Figures kind) {
        var notCopied = JsonFields.object();
        for (NotCopied reason : NotCopied.values()) {
            putUnlessZero(notCopied, EnumNames.of(reason), kind.count(reason));
        }
        return JsonFields.object(
                "requests", kind.count(OfKind.REQUESTS),
                "copied", kind.count(OfKind.COPIED),
                "won_by_a_copy", kind.count(OfKind.WON_BY_A_COPY),
                "not_copied", notCopied);
    }

    private static void putUnlessZero(Map<String, @Nullable Object> counts, String name, long count) {
        if (count > 0) {
            counts.put(name, count);
        }
    }

    private static @Nullable Double timeOf(OptionalLong nanos, PoolView pool) {
        return nanos.isPresent() ? pool.timeOf(nanos.getAsLong()) : null;
    }
}
