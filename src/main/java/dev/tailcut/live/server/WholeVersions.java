package dev.tailcut.live.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.files.yaml.ConfigFiles;
import org.jspecify.annotations.Nullable;

/**
 * Tells which versions of a configuration's files are whole, since the first half of a file may be valid too.
 *
 * <p>A version is whole if it stands for a while. Where files keep changing none does, and a version is known to be
 * whole only afterwards: it stood briefly, and then its writer began another instead of adding to it.
 */
final class WholeVersions {
    /** The time between looks while nothing changes. A version that stands so long is taken for whole. */
    private static final long SETTLED_NANOS = MILLISECONDS.toNanos(200);

    /** The time between looks while files change. Each version of a busy writer is seen several times. */
    private static final long CLOSE_LOOK_NANOS = MILLISECONDS.toNanos(20);

    /** What stands for less may be a passing state of a quick write, whose end fell between two looks. */
    private static final long BRIEFLY_NANOS = MILLISECONDS.toNanos(40);

    /** How long changing files get to settle. It also keeps a busy writer to one reload a second. */
    private static final long PATIENCE_NANOS = MILLISECONDS.toNanos(1_000);

    private ConfigFiles seen;
    private long firstSeenNanos;
    private long lastSeenNanos;
    private long waitingSinceNanos;
    private boolean settled = true;

    WholeVersions(ConfigFiles first) {
        seen = first;
    }

    long nanosToNextLook() {
        return settled ? SETTLED_NANOS : CLOSE_LOOK_NANOS;
    }

    /** Takes what the files hold now. Returns a version that is whole, which may be an earlier one, or else null. */
    @Nullable
    ConfigFiles look(ConfigFiles now, long nowNanos) {
        ConfigFiles whole = null;
        if (now.holdsTheSameAs(seen)) {
            settled |= nowNanos - firstSeenNanos >= SETTLED_NANOS;
            whole = settled ? now : null;
        } else {
            if (settled) {
                waitingSinceNanos = nowNanos;
            } else if (nowNanos - waitingSinceNanos >= PATIENCE_NANOS && wasFinishedBefore(now, nowNanos)) {
                waitingSinceNanos = nowNanos;
                whole = seen;
            }
            settled = false;
            firstSeenNanos = nowNanos;
        }
        seen = now;
        lastSeenNanos = nowNanos;
        return whole;
    }

    private boolean wasFinishedBefore(ConfigFiles next, long nowNanos) {
        // After a late look, the rest of the version may have come and gone unseen.
        boolean watchedClosely = nowNanos - lastSeenNanos <= 2 * CLOSE_LOOK_NANOS;
        return watchedClosely && lastSeenNanos - firstSeenNanos >= BRIEFLY_NANOS && seen.isSupersededBy(next);
    }
}
