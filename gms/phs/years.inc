* Solves the subproblem of each year that is due, until nothing that matters is missing from it.
* It leaves each year's welfare in worth, which is -INF if the capacities are too small.
* Argument: 1 to solve the years at the same time, 0 to solve them in turn.
rounds = 0;
while (card(due) or card(handle),
$ifThen.link %1 == 1
   subproblem.solveLink = %solveLink.asyncThreads%;
   loop (yy$due(yy),
      now(y) = sameAs(y,yy);
      solve subproblem using lp maximizing yearWelfare;
      handle(yy) = subproblem.handle;
   );
*  A year is checked while others are still being solved. No year's check reads another's results.
   abort$(readyCollect(handle) > 1) "no subproblem came back";
   due(y) = no;
   loop (yy$handleCollect(handle(yy)),
      worth(yy) = welfareFound;
      display$handleDelete(handle(yy)) "a subproblem's handle could not be deleted";
      handle(yy) = 0;
      due(yy) = yes;
   );
$else.link
   loop (yy$due(yy),
      now(y) = sameAs(y,yy);
      solve subproblem using lp maximizing yearWelfare;
      worth(yy) = welfareFound;
   );
$endIf.link

   rounds = rounds + 1;
   now(y) = due(y) and worth(y) > -INF;
   failed(y) = due(y) and not now(y);
   due(y) = no;
$  include screen.inc
);
