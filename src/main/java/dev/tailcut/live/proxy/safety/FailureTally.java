package dev.tailcut.live.proxy.safety;

import dev.tailcut.live.proxy.backend.Backend;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Each backend's last answers to one group of requests, and the test of whether one fails more than its peers. */
final class FailureTally {
    /** A backend's last answers are the bits of an int. So few let one that has just broken stand out soon. */
    private static final int KEPT = Integer.SIZE;

    /** A suspect has at least this many failures, since fewer can be the requests' own fault. */
    private static final int LEAST_FAILURES = 5;

    /** A suspect fails at least this share. Less is no flood, and placement will not make it one. */
    private static final double LEAST_SHARE = 0.3;

    /** A peer that fails this share is broken itself, and is no measure of what the application's own errors are. */
    private static final double BROKEN_SHARE = 0.75;

    /** A backend must fail this many times as often as its peers. */
    private static final double LEAST_FACTOR = 3;

    /** The likelihood-ratio statistic that chance passes about once in a million tries. */
    private static final double LEAST_EVIDENCE = 22;

    /** The most peers that are compared, so that the test costs the same in any pool. */
    private static final int PEERS = 16;

    private static final class Answers {
        private int failedBits;
        private int count;

        int failures() {
            return Integer.bitCount(failedBits);
        }
    }

    private final Map<Backend, Answers> byBackend = new HashMap<>();

    /** The last backends to succeed, in a ring. */
    private final Backend[] peers = new Backend[PEERS];

    private int nextPeer;
    private @Nullable Backend suspect;

    void addFailure(Backend backend) {
        Answers own = add(backend, 1);
        if (own.failures() >= LEAST_FAILURES && own.failures() >= LEAST_SHARE * own.count) {
            suspect = backend;
        }
    }

    /**
     * Returns a backend that is now shown to fail more than its peers, if there is one. Only a success can show that:
     * when what they all share goes down, the busiest backend is merely the first to fail often.
     */
    @Nullable
    Backend addSuccess(Backend backend) {
        add(backend, 0);
        if (!Arrays.asList(peers).contains(backend)) {
            peers[nextPeer] = backend;
            nextPeer = (nextPeer + 1) % PEERS;
        }
        Backend accused = suspect;
        return accused != null && !accused.equals(backend) && failsMoreThanPeers(accused) ? accused : null;
    }

    void forget(Backend backend) {
        byBackend.remove(backend);
    }

    private Answers add(Backend backend, int failed) {
        Answers own = byBackend.get(backend);
        if (own == null) {
            // Members come and go. Looking only when the count reaches a power of two keeps this cheap in a large pool.
            if (Integer.bitCount(byBackend.size()) == 1) {
                byBackend.keySet().removeIf(Backend::isRemoved);
            }
            own = new Answers();
            byBackend.put(backend, own);
        }
        own.failedBits = own.failedBits << 1 | failed;
        own.count = Math.min(KEPT, own.count + 1);
        return own;
    }

    private boolean failsMoreThanPeers(Backend accused) {
        Answers own = byBackend.get(accused);
        if (own == null || own.failures() < LEAST_SHARE * own.count) {
            suspect = null;
            return false;
        }
        int failures = 0;
        int count = 0;
        for (Backend peer : peers) {
            Answers its = accused.equals(peer) ? null : byBackend.get(peer);
            if (its != null && its.failures() < BROKEN_SHARE * its.count) {
                failures += its.failures();
                count += its.count;
            }
        }
        double evidence = 2
                * (logLikelihood(own.failures(), own.count)
                        + logLikelihood(failures, count)
                        - logLikelihood(own.failures() + failures, own.count + count));
        return own.failures() * count >= LEAST_FACTOR * failures * own.count && evidence >= LEAST_EVIDENCE;
    }

    /** That of so many failures among so many answers, at their own rate. */
    private static double logLikelihood(double failures, double count) {
        double rate = failures / count;
        return failures == 0 || failures == count
                ? 0
                : count * (rate * Math.log(rate) + (1 - rate) * Math.log1p(-rate));
    }
}
