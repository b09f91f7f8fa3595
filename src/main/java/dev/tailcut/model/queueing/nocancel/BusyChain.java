package dev.tailcut.model.queueing.nocancel;

import dev.tailcut.model.queueing.Sparse;
import dev.tailcut.model.stochastic.PhaseType;
import org.ejml.data.DMatrixSparseCSC;

/**
 * The Markov chain of the servers while all are busy. A state is the {@link PhaseCounts} of the copies in service, the
 * number of copies of the youngest started request that still wait, and, if any do, that request's class. The states
 * with none waiting come first.
 */
final class BusyChain {
    final PhaseCounts phaseCounts;
    final int servers;
    final int replicas;
    /** The transitions in which no new request starts: S in Table 1 of the paper cited in {@link NoCancelQueue}. */
    final DMatrixSparseCSC stay;
    /** The transitions in which a copy finishes and the next waiting request starts: the paper's A. */
    final DMatrixSparseCSC admit;
    /** The transitions in which a copy finishes with nothing waiting, which frees a server. */
    final DMatrixSparseCSC free;

    BusyChain(PhaseType service, int servers, int replicas) {
        this.phaseCounts = new PhaseCounts(service, servers);
        this.servers = servers;
        this.replicas = replicas;
        var staying = new Sparse(size(), size()).add(0, 0, 1, phaseCounts.move(servers));
        var admitting = new Sparse(size(), size());
        for (int k = 0; k < service.classCount(); k++) {
            DMatrixSparseCSC replace = Sparse.product(phaseCounts.finish(servers), phaseCounts.start(servers - 1, k));
            admitting.add(0, offset(replicas - 1, k), service.classWeight(k), replace);
            for (int waiting = 1; waiting < replicas; waiting++) {
                staying.add(offset(waiting, k), offset(waiting, k), 1, phaseCounts.move(servers));
                staying.add(offset(waiting, k), offset(waiting - 1, k), 1, replace);
            }
        }
        stay = staying.build();
        admit = admitting.build();
        free = new Sparse(size(), phaseCounts.size(servers - 1))
                .add(0, 0, 1, phaseCounts.finish(servers))
                .build();
    }

    int size() {
        return phaseCounts.size(servers)
                * (1 + (replicas - 1) * phaseCounts.service().classCount());
    }

    /** Returns how many copies an arrival starts at once when {@code busy} servers are busy. */
    int startedAt(int busy) {
        return Math.min(replicas, servers - busy);
    }

    /**
     * Returns the chances of the state that an arrival leads to, from each state with {@code busy} servers busy and at
     * least one idle.
     */
    DMatrixSparseCSC arrive(int busy) {
        int started = startedAt(busy);
        PhaseType service = phaseCounts.service();
        var chances = new Sparse(
                phaseCounts.size(busy), busy + started == servers ? size() : phaseCounts.size(busy + started));
        for (int k = 0; k < service.classCount(); k++) {
            chances.add(0, offset(replicas - started, k), service.classWeight(k), phaseCounts.start(busy, k, started));
        }
        return chances.build();
    }

    /**
     * Returns the first index of the states with {@code waiting} copies of class {@code k} waiting. A class's blocks
     * run from most waiting to fewest, the order in which the chain passes through them.
     */
    private int offset(int waiting, int k) {
        return waiting == 0 ? 0 : phaseCounts.size(servers) * (k * (replicas - 1) + replicas - waiting);
    }
}
