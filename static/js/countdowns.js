// Deadlines count down from the server's clock, since a tablet's own may be wrong.

import { checkClock, isClockChecked, serverNow } from "./server-clock.js";

const opened = Date.now();

function tick() {
  for (const element of document.querySelectorAll("[data-seconds-left]")) {
    const { deadline, secondsLeft } = element.dataset;
    const seconds = deadline && isClockChecked() ? deadline - serverNow() / 1000 : secondsLeft - (Date.now() - opened) / 1000;
    const minutes = Math.floor(Math.abs(seconds) / 60);
    const text = seconds > 0 ? element.dataset.left : element.dataset.over;
    element.textContent = text.replace("{h}", Math.floor(minutes / 60)).replace("{m}", minutes % 60);
  }
}

tick();
if (document.querySelector("[data-seconds-left]")) setInterval(() => checkClock().then(tick), 10_000);

for (const element of document.querySelectorAll("[data-local-time]")) {
  const moment = new Date(element.dataset.localTime);
  const siteHour = element.dataset.localTime.slice(11, 16);
  const time = moment.toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });
  if (!time.endsWith(siteHour)) element.textContent = element.dataset.text.replace("{time}", time);
}
