// Runs a generator in short slices, so that no mesh freezes the page. Only the newest request waits.
// Work may yield a draft: what it knows so far. A draft is shown only if the rest will be late.
/* exported createScheduler */

const SLICE = 25; // milliseconds
// If a draft takes this long, the rest will not fit in the slice.
const SLOW_DRAFT = 10;
// Stale work younger than this may finish, or a steady drag would never show a picture.
const PATIENCE = 120;

function createScheduler(setBusy) {
  // Unlike a timer, a message lets input in without a forced delay.
  const channel = new MessageChannel();
  const resume = () => channel.port2.postMessage(null);
  let [running, waiting, started] = [null, null, 0];

  function runSlice(work, now) {
    let [draft, isSlow] = [null, false];
    for (let step = work.next(); !step.done; step = work.next()) {
      // The rest may be remembered, so a draft waits for the next pause.
      if (step.value) [draft, isSlow] = [step.value, performance.now() - started > SLOW_DRAFT];
      else if (isSlow || performance.now() - now > SLICE) return { isDone: false, draft };
    }
    return { isDone: true };
  }

  channel.port1.onmessage = () => {
    const now = performance.now();
    if (waiting && (!running || now - started > PATIENCE)) {
      [running, waiting, started] = [waiting, null, now];
    }
    let slice = { isDone: true };
    try {
      slice = runSlice(running.work, now);
      if (slice.draft) running.showDraft(slice.draft);
    } finally {
      if (slice.isDone) running = null;
      // The browser would put off painting the draft for as long as messages keep coming.
      if (slice.draft) requestAnimationFrame(() => setTimeout(resume));
      else if (running || waiting) resume();
      else setBusy(false);
    }
  };

  return (work, showDraft) => {
    if (!running && !waiting) resume();
    waiting = { work, showDraft };
    setBusy(true);
  };
}
