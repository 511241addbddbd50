-- A view's rows, or those of one model and direction.
from exported($view, $model, $direction);
